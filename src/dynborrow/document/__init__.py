"""Documents: one model (`model`, `text`, `plots`) and two renderers (`html`, `pdf`)."""
