"""The bundled papers: each redoes its argument and lists its results as claims."""
