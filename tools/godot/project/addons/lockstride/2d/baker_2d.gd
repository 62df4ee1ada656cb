@tool
extends RefCounted
## Collects the polygons of a 2D level, in global pixels.

## The sides of the polygon that stands for a circle.
const SIDES := 12

var walkable: Array[PackedVector2Array] = []
var blocked: Array[PackedVector2Array] = []
## What cannot be baked, if anything.
var problem := ""

var _mask: int


func _init(collision_mask: int) -> void:
	_mask = collision_mask


static func corners(box: Rect2) -> PackedVector2Array:
	var a := box.position
	return [a, Vector2(box.end.x, a.y), box.end, Vector2(a.x, box.end.y)]


## Adds [param node] and its descendants, but for obstacles and doors, which can change.
func visit(node: Node) -> void:
	if node is LockstrideObstacle2D or node is LockstrideDoor2D or node is LockstrideAgent2D:
		return
	if node is TileMapLayer:
		_add_tiles(node as TileMapLayer)
	elif node is NavigationRegion2D:
		_add_region(node as NavigationRegion2D)
	elif node is StaticBody2D and node is not AnimatableBody2D:
		_add_body(node as StaticBody2D)
	for child in node.get_children():
		visit(child)


func _add_region(region: NavigationRegion2D) -> void:
	var mesh := region.navigation_polygon
	if not region.enabled:
		return
	if mesh == null or mesh.get_polygon_count() == 0:
		problem = "%s has not been baked" % region.name
		return
	if mesh.agent_radius > 0.0:
		push_warning("Lockstride: bake %s with an agent radius of 0" % region.name)
	_add_mesh(mesh, region.global_transform)


func _add_mesh(mesh: NavigationPolygon, to_global: Transform2D) -> void:
	var vertices := to_global * mesh.get_vertices()
	for index in mesh.get_polygon_count():
		var polygon := PackedVector2Array()
		for corner in mesh.get_polygon(index):
			polygon.append(vertices[corner])
		walkable.append(polygon)


func _add_tiles(layer: TileMapLayer) -> void:
	var tiles := layer.tile_set
	if tiles == null or not layer.enabled:
		return
	var outline := _cell_outline(tiles)
	for cell in layer.get_used_cells():
		var tile := layer.get_cell_tile_data(cell)
		var centred := layer.global_transform.translated_local(layer.map_to_local(cell))
		var turned := centred * _turn_of(layer, cell)
		if tiles.get_navigation_layers_count() == 0:
			walkable.append(centred * outline)
		if tile == null:
			continue
		for index in tiles.get_navigation_layers_count():
			if layer.navigation_enabled and tile.get_navigation_polygon(index) != null:
				_add_mesh(tile.get_navigation_polygon(index), turned)
		for index in tiles.get_physics_layers_count():
			if layer.collision_enabled and tiles.get_physics_layer_collision_layer(index) & _mask:
				for shape in tile.get_collision_polygons_count(index):
					blocked.append(turned * tile.get_collision_polygon_points(index, shape))


## A cell's corners about its centre.
func _cell_outline(tiles: TileSet) -> PackedVector2Array:
	var unit := corners(Rect2(-0.5, -0.5, 1.0, 1.0))
	if tiles.tile_shape == TileSet.TILE_SHAPE_ISOMETRIC:
		unit = [Vector2(0, -0.5), Vector2(0.5, 0), Vector2(0, 0.5), Vector2(-0.5, 0)]
	elif tiles.tile_shape == TileSet.TILE_SHAPE_HEXAGON:
		unit = [Vector2(0, -0.5), Vector2(0.5, -0.25), Vector2(0.5, 0.25)]
		unit.append_array(Transform2D.IDENTITY.scaled(-Vector2.ONE) * unit)
		if tiles.tile_offset_axis == TileSet.TILE_OFFSET_AXIS_VERTICAL:
			unit = Transform2D(Vector2.DOWN, Vector2.RIGHT, Vector2.ZERO) * unit
	return Transform2D.IDENTITY.scaled(tiles.tile_size) * unit


## How a cell has flipped or turned its tile.
func _turn_of(layer: TileMapLayer, cell: Vector2i) -> Transform2D:
	var turn := Transform2D.IDENTITY
	if layer.is_cell_transposed(cell):
		turn = Transform2D(Vector2.DOWN, Vector2.RIGHT, Vector2.ZERO)
	var x := -1 if layer.is_cell_flipped_h(cell) else 1
	return turn.scaled(Vector2(x, -1 if layer.is_cell_flipped_v(cell) else 1))


func _add_body(body: StaticBody2D) -> void:
	if body.collision_layer & _mask == 0:
		return
	for child in body.get_children():
		var polygon := child as CollisionPolygon2D
		var holder := child as CollisionShape2D
		if polygon != null and not polygon.disabled:
			if polygon.build_mode == CollisionPolygon2D.BUILD_SEGMENTS:
				problem = "%s/%s is built of segments, and has no inside" % [body.name, child.name]
			blocked.append(polygon.global_transform * polygon.polygon)
		elif holder != null and not holder.disabled and holder.shape != null:
			var outline := _outline_of(holder.shape)
			if outline.is_empty():
				problem = "the shape of %s/%s has no inside" % [body.name, child.name]
			blocked.append(holder.global_transform * outline)


func _outline_of(shape: Shape2D) -> PackedVector2Array:
	var box := shape.get_rect()
	if shape is RectangleShape2D:
		return corners(box)
	if shape is ConvexPolygonShape2D:
		return (shape as ConvexPolygonShape2D).points
	var outline := PackedVector2Array()
	if shape is CircleShape2D or shape is CapsuleShape2D:
		# The polygon lies outside the circle, so that no body reaches into the shape.
		var radius := box.size.x / 2.0 / cos(PI / SIDES)
		for side in SIDES:
			var corner := Vector2.from_angle(TAU * (side + 0.5) / SIDES) * radius
			outline.append(corner + Vector2(0, signf(corner.y) * (box.size.y - box.size.x) / 2.0))
	return outline
