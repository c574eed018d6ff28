from mdapp.views.sheet.layout import laid_out


def figure_of(panels):
    from mdapp.views import notebook_figure

    return notebook_figure.Figure(**laid_out(panels))
