from tra_portal.cli import main

main()
