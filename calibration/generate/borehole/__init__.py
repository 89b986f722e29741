"""The tables of the borehole methods: overcoring, and the jack and dilatometer."""
