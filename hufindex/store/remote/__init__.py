"""Archives at URLs, read by byte range: from a web server, S3, GCS or Azure."""
