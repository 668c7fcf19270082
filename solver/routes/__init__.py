"""The route structure that the kernels of every solver edit."""
