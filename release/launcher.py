"""What a packaged executable runs."""

import sys

from evcs_desktop.bundled import READER_FLAG

if sys.argv[1:] == [READER_FLAG]:
    from evcs_desktop.importing.child import serve

    serve()
else:
    from evcs_desktop.cli.main import main

    sys.exit(main())
