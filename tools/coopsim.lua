-- Names the frames of a coopsim capture in Wireshark. docs/traces.md gives the layout.
--   wireshark -X lua_script:tools/coopsim.lua rounds.pcap

local ETHERTYPE = 0x88b5
local VERSION = 1
local FIXED_BYTES, LABEL_BYTES, LENGTH_BYTES = 3, 10, 2
-- A kind that a user's protocol defines. Its name and its fields follow the packets' labels.
local OWN_KIND = 0
local KINDS = { [OWN_KIND] = "The protocol's own", "Data", "RFC", "Piggyback", "Coded", "Forward" }

local coopsim = Proto("coopsim", "coopsim cooperative ARQ")
local fields = {
    version = ProtoField.uint8("coopsim.version", "Version"),
    kind = ProtoField.uint8("coopsim.kind", "Kind", base.DEC, KINDS),
    count = ProtoField.uint8("coopsim.count", "Packets"),
    source = ProtoField.uint16("coopsim.source", "Source node"),
    sequence = ProtoField.uint32("coopsim.sequence", "Sequence number"),
    length = ProtoField.uint32("coopsim.length", "Length"),
    name = ProtoField.string("coopsim.name", "Name of the kind"),
    json = ProtoField.string("coopsim.fields", "Fields"),
    payload = ProtoField.bytes("coopsim.payload", "Payload"),
}
coopsim.fields = fields

---@param buffer Tvb
---@param at integer where the text's length stands
---@return TvbRange? range the length and the text; nil if the frame ends before they do
---@return string? text
local function counted_text(buffer, at)
    if buffer:len() < at + LENGTH_BYTES then
        return nil
    end
    local length = buffer(at, LENGTH_BYTES):uint()
    if buffer:len() < at + LENGTH_BYTES + length then
        return nil
    end
    local range = buffer(at, LENGTH_BYTES + length)
    return range, range:raw(LENGTH_BYTES)
end

---@param buffer Tvb
---@param pinfo Pinfo
---@param root TreeItem
---@return integer bytes how many were dissected; 0 leaves the frame to others
function coopsim.dissector(buffer, pinfo, root)
    if buffer:len() < FIXED_BYTES or buffer(0, 1):uint() ~= VERSION then
        return 0
    end
    local kind, count = KINDS[buffer(1, 1):uint()], buffer(2, 1):uint()
    local labels_end = FIXED_BYTES + count * LABEL_BYTES
    if not kind or buffer:len() < labels_end then
        return 0
    end
    local payload_at = labels_end
    local name_range, json_range, json
    if buffer(1, 1):uint() == OWN_KIND then
        name_range, kind = counted_text(buffer, labels_end)
        if not name_range then
            return 0
        end
        json_range, json = counted_text(buffer, labels_end + name_range:len())
        if not json_range then
            return 0
        end
        payload_at = labels_end + name_range:len() + json_range:len()
    end

    local tree, names = root:add(coopsim, buffer()), {}
    tree:add(fields.version, buffer(0, 1))
    tree:add(fields.kind, buffer(1, 1))
    tree:add(fields.count, buffer(2, 1))
    for at = FIXED_BYTES, labels_end - 1, LABEL_BYTES do
        local source, sequence = buffer(at, 2), buffer(at + 2, 4)
        local name = string.format("packet %d of node %d", sequence:uint(), source:uint())
        local packet = tree:add(buffer(at, LABEL_BYTES), name)
        packet:add(fields.source, source)
        packet:add(fields.sequence, sequence)
        packet:add(fields.length, buffer(at + 6, 4))
        names[#names + 1] = name
    end
    local info = #names > 0 and kind .. ": " .. table.concat(names, " XOR ") or kind
    if name_range then
        tree:add(fields.name, name_range, kind)
        if json ~= "" then
            tree:add(fields.json, json_range, json)
            info = info .. " " .. json
        end
    end
    if buffer:len() > payload_at then
        tree:add(fields.payload, buffer(payload_at))
    end
    pinfo.cols.protocol = "coopsim"
    pinfo.cols.info = info
    return buffer:len()
end

DissectorTable.get("ethertype"):add(ETHERTYPE, coopsim)
