"""The members of zip, tar and 7z files."""
