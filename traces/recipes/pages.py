"""The work of a small web service: parse each request, check its JSON, and render a page."""
import html
import json
import string
from email.parser import HeaderParser
from urllib.parse import parse_qs, urlsplit

PAGE = string.Template("<h1>$title</h1><ul>$rows</ul>")
carts = {}
seed = 1
for number in range(1000):
    seed = seed * 48271 % 2147483647
    body = json.dumps({"item": f"part <{seed % 97}>", "count": seed % 5 + 1, "price": seed % 1000 / 8})
    line, _, headers = (
        f"POST /shop/cart?user={seed % 13}&sort=price HTTP/1.1\n"
        f"Host: shop.example\nContent-Type: application/json; charset=utf-8\nContent-Length: {len(body)}\n"
    ).partition("\n")

    query = parse_qs(urlsplit(line.split()[1]).query)
    assert HeaderParser().parsestr(headers).get_content_subtype() == "json"
    cart = carts.setdefault(query["user"][0], [])
    cart[:] = sorted(cart[-2:] + [json.loads(body)], key=lambda row: row[query["sort"][0]])
    rows = "".join(f"<li>{html.escape(row['item'])}: {row['count'] * row['price']:.2f}</li>" for row in cart)
    print(PAGE.substitute(title=f"Order {number}", rows=rows))
