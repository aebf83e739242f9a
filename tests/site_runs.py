"""Small runs of made-up sites, which take 100 t a year for each unit of their size while they are open."""

import shapely
from support import boundaries, table

YEARS = range(2000, 2011)
STATES = {"W": shapely.box(10, 40, 12, 42), "E": shapely.box(12, 40, 14, 42)}
# id, name, region, longitude, latitude, opened, closed, size
SITES = [
    ("s1", "Mühle", "W", 10.5, 40.5, 2000, 2004, 4),
    ("s2", "Quarry", "W", 11.5, 41.5, 2000, "", 1),
    ("s3", "Quarry", "E", 13.5, 41.5, 2006, "", 9),
]
PARAMETERS = "parameter,value,low,high\nk,0.1,0.05,0.15\ndoc,0.2,,\nmcf,1,,\noxidation,0,,\n"


def run(work, sites=SITES, shapes=STATES, more="", draws=0):
    head = 'format = 1\nyears = [2000, 2010]\nmethod = "ipcc-2006"\nparameters = "parameters.csv"\n'
    if shapes:
        work.write("shapes.geojson", boundaries(shapes))
        head += 'regions = "shapes.geojson"\n'
    rows = [(*site[:-1], 100 * site[-1] * ((site[6] or 2010) - site[5] + 1), 2010) for site in sites]
    listed = table("site,name,region,longitude,latitude,opened,closed,waste_in_place,waste_in_place_year", rows)
    toml = f'{head}[sites]\nfile = "sites.csv"\nunit = "t"\n{more}'
    return work.compute(toml, draws, sites=listed, parameters=PARAMETERS)
