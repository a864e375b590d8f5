"""Request and result schemas: the wire contract."""
