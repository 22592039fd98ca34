from tra_portal.command_line.cli import main

main()
