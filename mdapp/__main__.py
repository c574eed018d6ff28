from mdapp.cli import main

raise SystemExit(main())
