"""Tags for texts in a language, and for the boxes in which one names a language."""

from django.template import Library
from django.utils.html import format_html
from django.utils.safestring import SafeString

from packages_app.content.languages.tags import direction
from packages_app.content.languages.texts import LocalText
from packages_app.web.common.addresses import is_web_address
from packages_app.web.languages.markup import attributes, fallback_words
from packages_app.web.languages.picker import language_list
from packages_app.web.tags.navigation import outside_link

register = Library()


@register.simple_tag
def definition(local: LocalText) -> SafeString:
    text = outside_link(local.text) if is_web_address(local.text) else local.text
    title = format_html(' title="{}"', words) if (words := fallback_words(local, "definition")) else ""
    return format_html('<span class="prose"{}{}>{}</span>', attributes(local), title, text)


register.filter(direction)
register.filter("language_attributes", attributes)
register.simple_tag(lambda: language_list(), name="language_list")
