"""The site as the web meets it: IRIs that resolve, and what crawlers are told."""
