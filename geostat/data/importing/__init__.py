"""From files as people have them to tables of collars, samples and strata."""
