from symqueue.cli.main import main

main(prog_name="symqueue")
