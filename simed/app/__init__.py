"""The web app. It only passes a page's requests to the public API, and shows the answers."""
