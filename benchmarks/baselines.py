"""The usual way to draw these charts and print this certificate."""

import base64
import io
import math
from html import escape

import matplotlib.pyplot as plt
import weasyprint

from soilcalc.errors import Json

plt.switch_backend("svg")


def _finished(x_label: str, y_label: str) -> str:
    plt.xlabel(x_label)
    plt.ylabel(y_label)
    plt.grid(which="both")
    plt.legend()
    plt.savefig(svg := io.StringIO(), format="svg", bbox_inches="tight")
    plt.close()
    return svg.getvalue()


def pyplot_charts(summary: Json, cup: Json) -> list[str]:
    results, points = summary["results"], summary["points"]
    plt.semilogx(
        [point["size_mm"] for point in points], [point["passing_pct"] for point in points], "o-", label="Sample"
    )
    plt.xlim(0.001, 100)
    for size_mm, name in ((0.002, "Silt"), (0.075, "Sand"), (4.75, "Gravel")):
        plt.axvline(size_mm)
        plt.text(size_mm, 101, name)
    for share in (10, 30, 60):
        if size_mm := results.get(f"d{share}_mm"):
            plt.plot([0.001, size_mm, size_mm], [share, share, 0], "--", label=f"D{share} = {size_mm:.3g} mm")
    grading = _finished("Particle size (mm)", "Percentage passing")

    plt.semilogx(
        [t["blows"] for t in cup["trials"]], [t["water_content_pct"] for t in cup["trials"]], "o", label="Trials"
    )
    plt.plot(
        [10, 50], [cup["liquid_limit_pct"] - cup["flow_index"] * math.log10(n / 25) for n in (10, 50)], label="Fit"
    )
    plt.axvline(25, linestyle="--")
    flow = _finished("Number of blows", "Water content (%)")

    plt.plot([20, 100], [0, 58.4], label="A-line")
    plt.plot([8, 74.7], [0, 60], "--", label="U-line")
    plt.fill([12.4, 25.5, 29.6, 15.8], [4, 4, 7, 7], hatch="//", fill=False)
    plt.vlines([35, 50], 0, 60)
    for name, x, y in (("CL", 28, 12), ("CI", 42, 23), ("CH", 70, 46), ("ML", 30, 2), ("MI", 42, 6), ("MH", 70, 14)):
        plt.text(x, y, name)
    plt.plot(results["liquid_limit_pct"], results["plasticity_index"], "o", label="Sample")
    return [grading, flow, _finished("Liquid limit (%)", "Plasticity index")]


def weasyprint_certificate(statements: dict[str, str], charts: list[str]) -> bytes:
    rows = "".join(f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in statements.items())
    pictures = "".join(
        f'<img src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}">' for svg in charts
    )
    style = (
        "@page { size: A4; margin: 15mm; @bottom-right { content: 'Page ' counter(page) ' of ' counter(pages) } }"
        "body { font: 9pt sans-serif } img { width: 49% }"
        "td, th { text-align: left; border-bottom: 1px solid #ccc }"
    )
    page = (
        f"<style>{style}</style><h1>Test certificate</h1><table>{rows}</table>{pictures}<p>End of test certificate</p>"
    )
    return bytes(weasyprint.HTML(string=page).write_pdf())
