"""The paper's layout: each block in use has one subpanel and one feeder."""
