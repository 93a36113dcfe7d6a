<?xml version="1.0" encoding="UTF-8"?>
{% if is_index %}<sitemapindex xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{% for each in addresses %}<sitemap><loc>{{ each }}</loc></sitemap>
{% endfor %}</sitemapindex>{% else %}<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{% for each in addresses %}<url><loc>{{ each }}</loc></url>
{% endfor %}</urlset>{% endif %}
