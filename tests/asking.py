"""A page's side of the conversation with a host, without a browser."""

import json
import struct


class Page:
    """Makes the requests that a page makes."""

    def __init__(self, client, **command):
        self.client, self.owner, self.view = client, "", {}
        self.owner = self.post("open", command)["owner"]

    def post(self, route, command, **more):
        response = self.client.post(
            f"/live/{route}", json={"owner": self.owner, "command": command, "view": self.view} | more
        )
        assert response.status_code == 200, response.text
        self.model = response.json.get("model", getattr(self, "model", None))
        return response.json

    def do(self, action, **command):
        return self.post("command", {"do": action, **command})

    def frame(self, **query):
        data = self.client.get("/live/frame", query_string=query, headers={"X-Run": self.owner}).data
        end = 4 + struct.unpack_from("<I", data)[0]
        return json.loads(data[4:end]) | {"sites": data[end:]}
