"""The stages that export a plan, check the export, and write what people read."""
