from qcomp.cli.main import main

main()
