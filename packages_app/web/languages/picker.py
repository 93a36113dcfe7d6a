"""The box in which one names a language."""

from functools import cache
from typing import Any

from django import forms
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from packages_app.content.languages.tags import offered, read_language
from packages_app.errors import Invalid


@cache
def language_list() -> SafeString:
    """Once on a page, for the boxes that have `list="languages"`."""
    options = format_html_join("", '<option value="{}" label="{}">', offered())
    return format_html('<datalist id="languages">{}</datalist>', options)


class LanguageField(forms.CharField):
    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return super().widget_attrs(widget) | {"list": "languages", "autocomplete": "off"}

    def to_python(self, value: Any) -> str:
        try:
            return read_language(super().to_python(value) or "")
        except Invalid as refusal:
            raise forms.ValidationError(str(refusal)) from None
