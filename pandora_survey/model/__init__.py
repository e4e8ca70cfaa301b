"""The photodynamical model. Most readers want `system.System`."""
