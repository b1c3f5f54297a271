"""The templates, styles and scripts that all HTML reports share."""
