"""What would follow from mappings."""
