"""`python app.py` starts the dashboard; `app:server` is the WSGI application."""

import os
import sys

if __name__ == "__main__":
    from cellweb.cli import main

    sys.exit(main())
else:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
    from cellweb.hosts.server.app import create_app

    app = create_app()
    server = app.server
