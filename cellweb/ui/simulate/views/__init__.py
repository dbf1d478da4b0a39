"""What follows the model outside the sidebar: the stage, the charts, the menu and the dialogs."""
