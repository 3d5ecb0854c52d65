"""One paper each: its parameters, its circuit, and what each modulator changes."""
