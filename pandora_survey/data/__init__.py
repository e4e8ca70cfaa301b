"""From names and files to windows of data that are ready to fit."""
