"""The exact values that the examples state as bare numbers, worked out without buran."""

import math

import numpy as np
import pytest
import yaml
from run_cases import root


def brick_wall(width=0.24, diffusivity=0.5 / (2000 * 850), biot=10 / 0.5, time=15000):
    y = np.linspace(0, width, 20001)
    steady = -30 + 55 * (y + 1 / biot) / (width + 2 / biot)
    temperature = steady.copy()
    for n in range(8):
        wave = root(lambda k: k * width - n * math.pi - 2 * math.atan2(biot, k), 0, 200)
        mode = wave * np.cos(wave * y) + biot * np.sin(wave * y)
        share = integral((10 - steady) * mode, y) / integral(mode**2, y)
        temperature += share * mode * math.exp(-diffusivity * wave**2 * time)
    return dict(zip(("outside", "middle", "inside"), temperature[::10000]))


def integral(values, x):
    return np.sum((values[1:] + values[:-1]) / 2 * np.diff(x))


def nafems_t4(width=0.6, biot=750 / 52):
    total = 0
    for n in range(30):
        wave = root(lambda k: k * width - n * math.pi - math.atan2(biot, k), 0, 200)
        share = 400 * math.sin(wave * width) / (2 * wave * width + math.sin(2 * wave * width))
        near, base = (wave * math.cosh(wave * d) + biot * math.sinh(wave * d) for d in (0.8, 1))
        total += share * math.cos(wave * width) * near / base
    return {"T_edge": total}


def pennes(layers, perfusion=920 * 3000 * 1.8e-4):
    """Temperatures at the top of each layer of tissue or cyst, found by shooting from the skin."""
    def march(skin):
        temperatures, flux = [skin], 10 * (skin - 22)
        level, decay = 37 + 450 / perfusion, math.sqrt(perfusion / 0.42)
        for kind, depth in layers:
            if kind == "cyst":
                temperatures.append(temperatures[-1] + flux * depth / 0.56)
                continue
            even, odd = temperatures[-1] - level, flux / (0.42 * decay)
            cosh, sinh = math.cosh(decay * depth), math.sinh(decay * depth)
            temperatures.append(level + even * cosh + odd * sinh)
            flux = 0.42 * decay * (even * sinh + odd * cosh)
        return temperatures

    return march(root(lambda skin: march(skin)[-1] - 37, 22, 37))


def tissue_with_cyst():
    layers = [("tissue", 0.015), ("cyst", 0.02), ("tissue", 0.045)]
    return dict(zip(("skin", "cyst_top", "cyst_bottom"), pennes(layers)))


def tissue_cooling():
    return {"healthy_at_rest": pennes([("tissue", 0.08)])[0]}


def thawing_soil(water=0.6 / (1000 * 4220), ice=2.3 / (917 * 2090), latent=1.66e8):
    def stefan(speed):
        """The imbalance at a front that lies at 2*speed*sqrt(t)."""
        warm, cold = speed / math.sqrt(water), speed / math.sqrt(ice)
        return (0.6 * 20 * math.exp(-warm**2) / (math.erf(warm) * math.sqrt(math.pi * water))
                - 2.3 * 5 * math.exp(-cold**2) / (math.erfc(cold) * math.sqrt(math.pi * ice))
                - latent * speed)

    return {"front": 2 * root(stefan, 1e-6, 1e-3) * math.sqrt(7200)}


def swirling_bitumen(radius=0.1):
    def profile(wall_rate):
        rate = np.linspace(0, wall_rate, 20001)
        stress = rate * (14.7 + 90.9 / (1 + (rate / 1.59)**0.312))
        r = radius * stress / stress[-1]
        return {"flow": math.pi * integral(r**2 * rate, r), "axis_speed": integral(rate, r),
                "gradient": 2 * stress[-1] / radius}

    return profile(root(lambda rate: profile(rate)["flow"] - 0.03, 1, 1000))


@pytest.mark.parametrize("solution", [brick_wall, nafems_t4, tissue_with_cyst, tissue_cooling,
                                      thawing_soil, swirling_bitumen])
def test_the_stated_value_is_the_exact_one(inputs, solution):
    case = yaml.safe_load((inputs / f"{solution.__name__}.yaml").read_text("utf-8"))
    exact = solution()
    for name, expected in case["expect"].items():
        assert expected["value"] == pytest.approx(exact[name], rel=5e-5), name
