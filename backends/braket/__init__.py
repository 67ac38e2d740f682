"""Amazon Braket: its local simulator, its managed simulators and its devices."""
