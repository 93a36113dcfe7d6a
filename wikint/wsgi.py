import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "wikint.settings")
_django = get_wsgi_application()
# Only now, since it needs the models.
application = import_module("wikint.server.admission").AdmissionControl(_django)
