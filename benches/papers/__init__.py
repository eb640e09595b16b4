"""The papers' tables, with the published figures beside ours."""
