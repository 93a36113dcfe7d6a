"""Measurements that run inside a site. `benchmarks.sites.inside` sets Django up before it imports one."""
