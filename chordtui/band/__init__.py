"""The band: bars and a style give notes, and a sampler turns notes into sound."""
