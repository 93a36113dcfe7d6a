"""Logging in through django-allauth: providers, second factors and passkeys."""
