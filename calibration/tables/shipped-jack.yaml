# `make shipped-jack` turns this into shipped-jack.h5.
name: shipped-jack
jack: {length_ratio: [0.5, 20]}
