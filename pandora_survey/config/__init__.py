"""The YAML formats, one module a section. Most readers want `target.Target`."""
