"""The largest inputs that qcomp takes. docs/limits.md says what each one bounds."""

FILE_BYTES = 128 * 2**20
NESTING = 100
CALL_DEPTH = 200
INTEGER_BITS = 2**16
REGISTER_WIDTH = 2**14
TRUTH_TABLE_WIDTH = 20
MATRIX_QUBITS = 10
EXPANDED_GATES = 10**7
DEVICE_QUBITS = 4096
SHOTS = 10**9
