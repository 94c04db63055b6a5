"""From a hospital's files to a tested scenario: `reading`, then `fitting`, then `validating`."""
