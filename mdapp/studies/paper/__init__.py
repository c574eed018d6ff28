"""The figures and claims of Kadir, Sandberg and Szepessy, as studies. All use the paper's schemes."""
