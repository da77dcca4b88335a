"""What has changed in a mailbox or a Maildir."""
