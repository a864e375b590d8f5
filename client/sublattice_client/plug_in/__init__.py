"""What the plug-ins for modelling libraries share. It needs none of those libraries."""
