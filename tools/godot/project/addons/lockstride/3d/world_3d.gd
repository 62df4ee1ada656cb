@tool
class_name LockstrideWorld3D
extends LockstrideWorld
## A deterministic crowd in 3D. Its points are [Vector3], in global metres.
##
## [method LockstrideWorld.bake] joins the meshes of each [NavigationRegion3D], with their bridges
## and stairs. Bake those with an agent radius of 0. A level with no region is flat at height 0:
## it is [member bake_bounds], less the convex outline of each shape of a [StaticBody3D].

const Parts := preload("../parts.gd")
## On a flat level, a shape is a wall if it reaches between these heights.
const KNEE := 0.25
const HEAD := 2.0

## The walkable x and z of a level that has no navigation region.
@export var bake_bounds := Rect2()


func is_3d() -> bool:
	return true


func get_units_per_metre() -> float:
	return 1.0


func _bake_into(baked: LockstrideMap, root: Node) -> String:
	var regions := root.find_children("", "NavigationRegion3D", true, false)
	if root is NavigationRegion3D:
		regions.append(root)
	regions = regions.filter(func(it: NavigationRegion3D) -> bool: return it.enabled)
	if not regions.is_empty():
		return _bake_regions(baked, regions)
	if not bake_bounds.has_area():
		return "there is no NavigationRegion3D, and Bake Bounds is empty"
	var blocked: Array[PackedVector2Array] = []
	_add_footprints(root, blocked)
	return baked.bake_polygons([LockstrideWorld2D.Baker.corners(bake_bounds)], blocked, 1.0)


func _bake_regions(baked: LockstrideMap, regions: Array[Node]) -> String:
	var vertices := PackedVector3Array()
	var polygons: Array[PackedInt32Array] = []
	var climb := 0.0
	for region: NavigationRegion3D in regions:
		var mesh := region.navigation_mesh
		if mesh == null or mesh.get_polygon_count() == 0:
			return "%s has not been baked" % region.name
		if mesh.agent_radius > 0.0:
			push_warning("Lockstride: bake %s with an agent radius of 0" % region.name)
		for index in mesh.get_polygon_count():
			var polygon := mesh.get_polygon(index)
			for corner in polygon.size():
				polygon[corner] += vertices.size()
			polygons.append(polygon)
		vertices.append_array(region.global_transform * mesh.get_vertices())
		climb = maxf(climb, mesh.agent_max_climb)
	return baked.bake_mesh(vertices, polygons, climb)


func _add_footprints(node: Node, blocked: Array[PackedVector2Array]) -> void:
	if node is LockstrideObstacle3D or node is LockstrideDoor3D or node is LockstrideAgent3D:
		return
	for child in node.get_children():
		_add_footprints(child, blocked)
	var body := node as StaticBody3D
	if body == null or body is AnimatableBody3D or body.collision_layer & bake_collision_mask == 0:
		return
	for holder in body.get_shape_owners():
		if body.is_shape_owner_disabled(holder):
			continue
		var to_global := body.global_transform * body.shape_owner_get_transform(holder)
		for index in body.shape_owner_get_shape_count(holder):
			var mesh := body.shape_owner_get_shape(holder, index).get_debug_mesh()
			var box := to_global * mesh.get_aabb()
			if mesh.get_surface_count() > 0 and box.end.y > KNEE and box.position.y < HEAD:
				var corners: PackedVector3Array = mesh.surface_get_arrays(0)[Mesh.ARRAY_VERTEX]
				var footprint := PackedVector2Array()
				for corner in to_global * corners:
					footprint.append(Vector2(corner.x, corner.z))
				blocked.append(Geometry2D.convex_hull(footprint))


func _show_lines(lines: Dictionary[Color, Variant]) -> void:
	Parts.show_lines_3d(self, lines)
