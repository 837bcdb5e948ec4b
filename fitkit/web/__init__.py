"""The local page of `fitkit app`. It turns what a user clicks into a Spec, and shows what comes back."""
