"""What all commands share in speaking to the user.

That is messages, progress bars and the style of pictures.
"""
