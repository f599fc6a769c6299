# The ways to install the tools without this checkout.
