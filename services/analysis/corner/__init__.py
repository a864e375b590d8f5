"""The optimum over the cone of the constraints that are tight at the linear optimum."""
