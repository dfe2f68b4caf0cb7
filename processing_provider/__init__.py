"""The Processing provider: parameters, layers in, layers out, styles and the algorithms."""
