from tracker_node.cli.app import app

app(prog_name="tracker-node")
