"""The main window: its menus, its start page, and the opening, saving and recovery of what its tabs hold."""
