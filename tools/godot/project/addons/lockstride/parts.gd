@tool
extends RefCounted
## What the nodes below a world have in common, in 2D and 3D.

## Where the ids of obstacle nodes begin, far above those that scripts choose.
const FIRST_OBSTACLE := 1 << 60


## The world that takes the commands of [param node] now, or null.
static func running_world(node: Node) -> LockstrideWorld:
	var world := LockstrideWorld.of(node)
	var is_live := node.is_inside_tree() and not Engine.is_editor_hint()
	return world if is_live and world != null and world.is_running() else null


## An id for an obstacle that is the same on every peer, and after a save is loaded.
static func obstacle_id(world: LockstrideWorld, node: Node) -> int:
	return FIRST_OBSTACLE + str(world.get_path_to(node)).md5_text().left(14).hex_to_int()


## Emits [param own] whenever [param source] tells of an agent and of the name of [param node].
static func relay(source: Signal, node: Node, own: Signal) -> void:
	var world := source.get_object() as LockstrideWorld
	world._listeners["%s %s" % [source.get_name(), node.name]] = own


## The configuration warnings that any of the nodes can have.
static func warnings(node: Node, corners := 3) -> PackedStringArray:
	var all := PackedStringArray()
	var world := LockstrideWorld.of(node)
	var is_3d := node is Node3D
	if world == null and node.owner != null or world != null and world.is_3d() != is_3d:
		all.append("This node must be below a LockstrideWorld%s." % ("3D" if is_3d else "2D"))
	if corners < 3:
		all.append("The outline needs at least 3 corners.")
	var flat := node as Node2D
	if flat != null and flat.is_inside_tree() and not node is LockstrideAgent2D:
		if flat.global_rotation != 0.0 or flat.global_skew != 0.0:
			all.append("Peers may round a rotation differently. Move the points instead.")
	return all


## The same for a zone, a door or a link, which commands know by its node's name.
static func warnings_of_named(node: Node, corners := 3) -> PackedStringArray:
	var all := warnings(node, corners)
	var world := LockstrideWorld.of(node)
	if world == null:
		return all
	for other in world.find_children(node.name, "", true, false):
		if other != node and other.get_script() == node.get_script():
			all.append("%s has this name too. It must be unique." % world.get_path_to(other))
	return all


## The same for one that is a line to [param end].
static func warnings_of_line(node: Node, end: Variant) -> PackedStringArray:
	var all := warnings_of_named(node)
	if not end:
		all.append("End is at the node itself.")
	return all


## Both ends of each edge of an outline that lies in a node's own x and z.
static func edges_3d(outline: PackedVector2Array) -> PackedVector3Array:
	var ends := PackedVector3Array()
	for index in outline.size():
		for corner: Vector2 in [outline[index - 1], outline[index]]:
			ends.append(Vector3(corner.x, 0.0, corner.y))
	return ends


## The corners of such an outline in global coordinates.
static func corners_3d(node: Node3D, outline: PackedVector2Array) -> PackedVector3Array:
	var corners := PackedVector3Array()
	for corner in outline:
		corners.append(node.to_global(Vector3(corner.x, 0.0, corner.y)))
	return corners


## Shows lines, by their colours, in a child of [param node] that is not saved.
static func show_lines_3d(node: Node, lines: Dictionary[Color, Variant]) -> void:
	var view := node.get_node_or_null(^"LockstrideLines") as MeshInstance3D
	if view == null and lines.is_empty():
		return
	if view == null:
		var material := StandardMaterial3D.new()
		material.shading_mode = BaseMaterial3D.SHADING_MODE_UNSHADED
		material.transparency = BaseMaterial3D.TRANSPARENCY_ALPHA
		material.vertex_color_use_as_albedo = true
		material.no_depth_test = true
		view = MeshInstance3D.new()
		view.name = "LockstrideLines"
		view.material_override = material
		node.add_child(view, false, Node.INTERNAL_MODE_BACK)
	var mesh := ArrayMesh.new()
	for colour in lines:
		var ends: PackedVector3Array = lines[colour]
		var colours := PackedColorArray()
		colours.resize(ends.size())
		colours.fill(colour)
		var arrays := []
		arrays.resize(Mesh.ARRAY_MAX)
		arrays[Mesh.ARRAY_VERTEX] = ends
		arrays[Mesh.ARRAY_COLOR] = colours
		if not ends.is_empty():
			mesh.add_surface_from_arrays(Mesh.PRIMITIVE_LINES, arrays)
	view.mesh = mesh


## Shows the shape of a 3D node in the editor.
static func show_in_editor(node: Node3D, overlay: String, ends: PackedVector3Array) -> void:
	if Engine.is_editor_hint():
		show_lines_3d(node, {LockstrideWorld.OVERLAYS[overlay]: ends})
		node.update_configuration_warnings()
