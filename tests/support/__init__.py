"""What the end-to-end tests share. The sandbox is described in sandbox.py."""
