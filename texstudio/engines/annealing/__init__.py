"""Annealing (Karpov): change an image until its small patches are as common as a sample's."""
